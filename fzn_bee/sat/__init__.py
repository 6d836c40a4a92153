"""The SAT engines. Nothing else imports PySAT."""
