"""The browser front of a study, on the user's own machine. It has no science of its own."""
