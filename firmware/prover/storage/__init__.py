"""What survives a power cut: settings, journal and audit trail."""
