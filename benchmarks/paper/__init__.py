"""The experiments of Vernieuwe, Ducheyne, Hendrickx and De Baets, repeated on any scenario."""
