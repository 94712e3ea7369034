// Package slab cuts many short slices from one allocation.
package slab

// A Slab is the room left for slices. They keep each other in memory, so one
// should serve only what lives equally long. The zero Slab has no room yet.
type Slab[T any] struct{ free []T }

// slabLength is enough to make allocation rare, and little to waste.
const slabLength = 32

// Make returns n zero elements without spare capacity, or nil if n is 0.
func (s *Slab[T]) Make(n int) []T {
	if n == 0 {
		return nil
	}
	if len(s.free) < n {
		s.free = make([]T, max(n, slabLength))
	}
	made := s.free[:n:n]
	s.free = s.free[n:]
	return made
}

// Clone returns a copy of elements.
func (s *Slab[T]) Clone(elements []T) []T {
	made := s.Make(len(elements))
	copy(made, elements)
	return made
}

// Append is append, for lists that seldom get a second element.
func (s *Slab[T]) Append(list []T, element T) []T {
	if list == nil {
		list = s.Make(1)[:0]
	}
	return append(list, element)
}
