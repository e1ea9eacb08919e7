project = "Example"

# Add your extension here.
extensions = []
