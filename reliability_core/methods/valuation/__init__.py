"""What capacity is worth: ERCOT's reserve margin and ELCC, accreditation, and the margins of zones and interfaces."""
