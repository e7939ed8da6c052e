"""Bayesian regression at each place, on predictors that carry a regridding error."""
