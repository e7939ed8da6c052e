"""The study file: its own keys, its links and checks, and where its results lie. It imports nothing heavy."""
