"""What every floor shares: errors, variables, units, calendars, places, keys and the kind of a dataset."""
