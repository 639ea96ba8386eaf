"""Split a gain or a cost by Shapley value among parties who distrust each other."""
