// Package numpattern writes and reads decimals by the patterns of Java's
// DecimalFormat, such as "#,##0.00", "0.0%" and "0.###E0".
//
// It adds what NEON's worksheets use: * stands for the whole digits, and a
// pattern may end in (round), (floor) or (ceiling). It differs from Java where
// Java would surprise: a half rounds away from zero, zero has no sign, and
// reading refuses a text that does not fit instead of taking a part of it.
package numpattern
