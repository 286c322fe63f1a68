"""What all problems share: plans, keywords, site rules, the check and the way to the core."""
