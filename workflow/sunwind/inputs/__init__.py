"""From services and users' files to datasets."""
