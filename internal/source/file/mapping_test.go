package file

import (
	"errors"
	"reflect"
	"slices"
	"testing"
)

func mapping(t *testing.T, m Mapping) Options {
	t.Helper()
	table, err := load(t).Find("mass")
	must(t, err)
	return Options{Mappings: Mappings{table.String(): m}}
}

func TestMappedColumnsReachTheirFields(t *testing.T) {
	options := mapping(t, Mapping{"wt": "mass", "weight": "mass", "size": "gone", "mass": "area", "when": "set"})
	for content, want := range map[string]string{
		"trap,W T\nT1,1.50\n":                     "{trap:T1,mass:1.5}",
		"wt;when\n1,5;27/10/2019\n":               "{set:2019-10-27,mass:1.5}",
		`{"trap":"T1","WT":2,"other":{"wt":[3]}}`: "{trap:T1,mass:2}",
		"mass,wt\n1,2\n":                          "{mass:1}",
		"trap,wt,weight\nT1,1,2\n":                "{trap:T1}",
		"trap,wt,WT\nT1,1,2\n":                    "{trap:T1}",
		"trap,size\nT1,1\n":                       "{trap:T1}",
	} {
		if got := values(t, content, options); got != want {
			t.Errorf("%q gives %s, want %s", content, got, want)
		}
	}
}

func TestAMappingChangesNoID(t *testing.T) {
	options := mapping(t, Mapping{"wt": "mass", "initials": ""})
	for content, needed := range map[string]bool{"trap,mass,initials\nT1,1,JS\nT1,1,JS\n": false, "trap,wt\nT1,1\nT1,1\n": true} {
		plain, before := inputs(t, "mass.csv", content, Options{})
		mapped, after := inputs(t, "mass.csv", content, options)
		for i := range before {
			if before[i].ID != after[i].ID || reflect.DeepEqual(before[i], after[i]) == needed {
				t.Errorf("%q: a row is %+v, and with the mapping %+v", content, before[i], after[i])
			}
		}
		// The same cells read another way are other content.
		if differs := plain.Choices != mapped.Choices; differs != needed {
			t.Errorf("%q: the choices are %q, and with the mapping %q", content, plain.Choices, mapped.Choices)
		}
	}
}

func TestWhenColumnsAreAskedAbout(t *testing.T) {
	options := mapping(t, Mapping{"wt": "mass", "initials": ""})
	options.Ask = AskOfNew
	for content, want := range map[string][]string{
		"trap,wt,initials\nT1,1,JS\n":            nil,
		"Trap no.,wt,Area (m2),x\nT1,1,2,3\n":    {"trap", "mass", "area", ""},
		"trap,Wet mass,Dry mass\nT1,2,1\n":       {"", ""},
		"T1,2019-10-27,1.5\nT2,2019-10-28,2.5\n": nil, // no header
	} {
		_, err := open(t, "mass.csv", content, options)
		var got []string
		if question, asks := errors.AsType[*UnknownColumnsError](err); asks {
			for _, column := range question.Columns {
				got = append(got, column.Field)
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: the fields selected are %q, want %q (%v)", content, got, want, err)
		}
	}
}
