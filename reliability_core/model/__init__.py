"""What a system is: frozen, validated and hashable by content."""
