"""What every stage gets for free: its jobs, its members, and the guards of its Python functions."""
