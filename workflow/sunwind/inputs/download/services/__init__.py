"""One adapter a service: `deliver(source, order) -> Delivery`. registry.py lists them."""
