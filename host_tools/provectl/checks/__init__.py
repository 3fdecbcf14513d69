"""The station's checks other than proving: numbers from a file in, a verdict out."""
