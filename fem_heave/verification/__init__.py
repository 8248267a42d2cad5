"""Problems with exact solutions, by which an installation checks itself."""
