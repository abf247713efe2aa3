"""Records and imported history, read into the shapes that the methods take."""
