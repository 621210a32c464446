"""`leeway bench step`: the time of one control tick, beside other libraries."""
