"""The tables that a wind fit can hold."""

# For each table of the fitted state: its dimensions before `point`, and what it holds.
# A name may start with whose table it is: `reference`, `model`, or `moved` for the model after the map.
TABLES = {
    "cycle": (("term",), "intercept, sines and cosines of the seasonal mean"),
    "trend": ((), "linear trend a year"),
    "ar": (("lag",), "autoregressive coefficients"),
    "sd": ((), "standard deviation of the anomalies"),
    "lambda": ((), "Yeo-Johnson parameter"),
    "cluster": ((), "cluster of the Yeo-Johnson parameter"),
    "quantile": (("knot", "level"), "quantiles by season"),
    "levels": (("level",), "quantiles of the whole year"),
    "map": (("season", "from_point"), "map between the correlations"),
    "correlation": (("from_point",), "correlation of the model's anomalies"),
    "gain": ((), "factor that restores the mean"),
    "highest": ((), "highest adjusted speed"),
    "fitted": (("month",), "whether the month has training data"),
}
