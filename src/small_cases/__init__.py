"""The finite worlds: settings, preference domains, profiles and lotteries."""
