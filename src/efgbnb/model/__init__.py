"""What both back ends speak: games, strategies, results, and the interface that they implement."""
