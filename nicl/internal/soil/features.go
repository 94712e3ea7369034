package soil

import (
	"fmt"
	"slices"
)

// A Feature is one row of a landform or structure description. Its ID and its
// Link, which is the ID of another feature, may be empty.
type Feature struct{ Name, ID, Link string }

// Describe follows the links from each feature that no other links to, and
// joins the names on the way with the conjunction. Features that share an ID
// give a phrase each. Before it builds a phrase it calls charge with the
// phrase's size, and stops at the first error.
func Describe(features []Feature, conjunction string, charge func(bytes int) error) ([]string, error) {
	d := describer{
		features: features, conjunction: " " + conjunction + " ", charge: charge,
		byID: map[string][]int{}, reached: make([]bool, len(features)),
	}
	linked := map[string]bool{}
	for i, feature := range features {
		if feature.ID != "" {
			d.byID[feature.ID] = append(d.byID[feature.ID], i)
		}
		linked[feature.Link] = true
	}
	for i, feature := range features {
		if feature.ID == "" || !linked[feature.ID] {
			if err := d.follow("", i, 0); err != nil {
				return nil, err
			}
		}
	}
	if i := slices.Index(d.reached, false); i >= 0 {
		return nil, circleError(features[i])
	}
	return d.phrases, nil
}

type describer struct {
	features    []Feature
	conjunction string
	charge      func(bytes int) error
	byID        map[string][]int
	reached     []bool
	phrases     []string
}

func (d *describer) follow(start string, i, depth int) error {
	feature := d.features[i]
	if depth == len(d.features) {
		return circleError(feature)
	}
	if err := d.charge(len(start) + len(feature.Name) + len(d.conjunction)); err != nil {
		return err
	}
	d.reached[i] = true
	targets := d.byID[feature.Link]
	if len(targets) == 0 {
		d.phrases = append(d.phrases, start+feature.Name)
	}
	for _, target := range targets {
		if err := d.follow(start+feature.Name+d.conjunction, target, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func circleError(feature Feature) error {
	return fmt.Errorf("the links of %.40q lead round in a circle", feature.Name)
}
