// Package engines measures the Nicl engine beside expr and cel-go, on the rules
// and records of the generated survey's table biomass_in. It is a module of its
// own, so that those libraries stay out of the product's.
//
//	cd bench/engines && go test -bench . -benchmem
//
// Each engine gets its records already typed and its rules precompiled, creates
// the derived values, and tells every field that fails. All ask the same Go
// functions about samples, places and UIDs. The peers have every advantage that
// we know of: values boxed beforehand, floats for decimals, a reused machine,
// and all checks in one program. A test shows that the three agree.
package engines
