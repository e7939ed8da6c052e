"""The keys of an entry under `datasets`. They import nothing heavy, so dry runs are quick."""
