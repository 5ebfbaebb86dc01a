"""Jobs whose trips take one load from a farm to a site."""
