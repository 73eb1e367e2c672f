"""What the commands in tools/alerts share: random conflicts, and what the labels say of an alert."""
