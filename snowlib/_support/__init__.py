"""What every room needs: argument checks, array types, executors, progress and safe writing."""
