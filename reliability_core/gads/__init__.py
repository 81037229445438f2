"""From generators' outage records to EFORd, UCAP and transition rates. Start at `analysis.py`."""
