"""From laboratory sheets to constants. Each fit returns the figures that its command prints as JSON."""
