package record

import (
	"maps"
	"slices"
)

// An AmendmentSet puts amendments together from their messages, which may be repeated.
type AmendmentSet struct {
	// firsts has the first message of each, in the order in which they came.
	firsts []*Amendment
	parts  map[string]map[int][]Change
}

// Add takes in one message.
func (s *AmendmentSet) Add(message *Amendment) {
	if s.parts == nil {
		s.parts = map[string]map[int][]Change{}
	}
	if s.parts[message.ID] == nil {
		s.parts[message.ID], s.firsts = map[int][]Change{}, append(s.firsts, message)
	}
	parts, part := s.parts[message.ID], max(message.Part, 1)
	if _, known := parts[part]; !known {
		parts[part] = message.Changes
	}
}

// Whole returns those of which every part has come, oldest first.
func (s *AmendmentSet) Whole() (whole []*Amendment) {
	for _, first := range s.firsts {
		parts := s.parts[first.ID]
		if len(parts) < first.Parts {
			continue
		}
		a := *first
		a.Changes, a.Part, a.Parts = nil, 0, 0
		for _, part := range slices.Sorted(maps.Keys(parts)) {
			a.Changes = append(a.Changes, parts[part]...)
		}
		whole = append(whole, &a)
	}
	return whole
}
