# Marks the root. The CI recipes of docs/ci.md are run on copies of this project.
