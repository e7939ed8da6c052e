"""Solar and wind plants together: their sum behind a grid limit, its exceedance levels and its droughts."""
