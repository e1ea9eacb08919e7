project = "Atlas"
