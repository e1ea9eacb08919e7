project = "Badges"
extensions = ["badge"]
