"""Files as people save them: site files, run tables and captures in, whole files out."""
