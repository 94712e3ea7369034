package soil

import (
	"errors"
	"fmt"
	"strings"
)

// TextureName spells out a texture such as "SR- CL GR-SIL". White space
// separates textures, a hyphen ties a modifier to what follows it, and SR
// (stratified) makes the textures a range. Codes are read in either case.
func TextureName(codes string) (string, error) {
	var textures, pending []string
	stratified := false
	for _, code := range strings.FieldsFunc(strings.ToUpper(codes), isSeparator) {
		if code == "SR" {
			stratified = true
		} else if word, ok := modifiers[code]; ok {
			pending = append(pending, word)
		} else if name, ok := classes[code]; ok {
			textures = append(textures, strings.Join(append(pending, name), " "))
			pending = nil
		} else {
			return "", fmt.Errorf("%.20q is not a USDA texture code", code)
		}
	}
	if len(pending) > 0 || len(textures) == 0 {
		return "", errors.New("a texture must end in a class such as SIL")
	}
	if stratified {
		return "stratified " + strings.Join(textures, " to "), nil
	}
	return strings.Join(textures, ", "), nil
}

func isSeparator(r rune) bool { return r <= ' ' || r == '-' || r == ',' }

// classes holds the texture classes and the terms used in lieu of texture.
var classes = map[string]string{
	"COS": "coarse sand", "S": "sand", "FS": "fine sand", "VFS": "very fine sand",
	"LCOS": "loamy coarse sand", "LS": "loamy sand", "LFS": "loamy fine sand", "LVFS": "loamy very fine sand",
	"COSL": "coarse sandy loam", "SL": "sandy loam", "FSL": "fine sandy loam", "VFSL": "very fine sandy loam",
	"L": "loam", "SIL": "silt loam", "SI": "silt",
	"SCL": "sandy clay loam", "CL": "clay loam", "SICL": "silty clay loam",
	"SC": "sandy clay", "SIC": "silty clay", "C": "clay",

	"G": "gravel", "MUCK": "muck", "PEAT": "peat", "MPT": "mucky peat",
	"HPM": "highly decomposed plant material", "MPM": "moderately decomposed plant material",
	"SPM": "slightly decomposed plant material",
	"BR":  "bedrock", "UWB": "unweathered bedrock", "WB": "weathered bedrock",
	"MAT": "material", "VAR": "variable", "W": "water", "ICE": "ice", "CIND": "cinders",
	"FRAG": "fragmental material", "IND": "indurated", "MARL": "marl", "CE": "coprogenous earth",
	"DE": "diatomaceous earth", "SG": "sand and gravel",
	"CGM": "coarse gypsum material", "FGM": "fine gypsum material",
}

// modifiers holds the words that may stand before a class.
var modifiers = withAmounts(map[string]string{
	"GRF": "fine gravelly", "GRM": "medium gravelly", "GRC": "coarse gravelly",
	"ASHY": "ashy", "HYDR": "hydrous", "MEDL": "medial",
	"GS": "grassy", "HB": "herbaceous", "MS": "mossy", "WD": "woody", "MK": "mucky", "PT": "peaty", "HO": "highly organic",
	"COP": "coprogenous", "DIA": "diatomaceous", "MR": "marly",
	"CEM": "cemented", "GYP": "gypsiferous", "PF": "permanently frozen",
}, map[string]string{
	"GR": "gravelly", "CB": "cobbly", "ST": "stony", "BY": "bouldery", "CN": "channery", "FL": "flaggy",
	"PGR": "paragravelly", "PCB": "paracobbly", "PST": "parastony", "PBY": "parabouldery",
	"PCN": "parachannery", "PFL": "paraflaggy", "ART": "artifactual", "SHF": "shelly",
})

// withAmounts adds each fragment modifier with its "very" and "extremely" forms.
func withAmounts(words, fragments map[string]string) map[string]string {
	for code, word := range fragments {
		words[code] = word
		words[code+"V"] = "very " + word
		words[code+"X"] = "extremely " + word
	}
	return words
}
