"""The policy `anticipate`, which plans against futures that it draws from the `random` section."""
