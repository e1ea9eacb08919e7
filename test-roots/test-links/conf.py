extensions = ["sphinx.ext.extlinks"]
linkcheck_timeout = 10
