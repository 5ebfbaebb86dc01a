"""Jobs whose trips go from a site along several farms and back."""
