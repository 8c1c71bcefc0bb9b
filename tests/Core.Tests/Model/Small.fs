/// Tables written out in a test.
module internal Core.Tests.Small

open MixedModels
open MixedModels.Core

/// Lines are separated by semicolons, and cells by commas.
let frame (text: string) : Frame =
    Table.Parse(text.Replace(';', '\n')).Frame

let design (formula: string) (text: string) : Design =
    Designer.build (Formula.parse formula) (frame text)

let all (frame: Frame) : int[] = Array.init frame.RowCount id

let rowsOf (matrix: ModelMatrix) : float[][] =
    Array.init matrix.Rows (fun row -> (ModelMatrix.dense [| row |] matrix).Data)
