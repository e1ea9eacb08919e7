project = "Handbook"
copyright = "2024, The handbook team"
html_theme = "furo"
