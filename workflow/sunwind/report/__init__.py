"""The report: sections that stages fill, and the page that holds them."""
