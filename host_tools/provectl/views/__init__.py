"""What both fronts show: plain sentences and tables, rounded, with no calculation and no styling."""
