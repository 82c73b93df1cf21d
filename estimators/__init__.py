"""The built-in estimators, one method in each module."""
