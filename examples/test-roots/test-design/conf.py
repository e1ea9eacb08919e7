extensions = ["sphinx_design"]
