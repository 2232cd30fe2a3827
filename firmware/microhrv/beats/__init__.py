"""From samples or strap packets to accepted beats."""
