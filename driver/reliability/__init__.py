"""Small failure probabilities. Each method sees a margin, positive at failure, of standard normal inputs."""
