package nicl

// DisableShortcuts makes frames that are compiled against r take the general path everywhere.
func (r *Reference) DisableShortcuts() { r.scope.NoShortcuts = true }
