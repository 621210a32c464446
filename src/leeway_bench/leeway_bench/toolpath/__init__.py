"""`leeway bench toolpath`: the optimiser beside other searches."""
