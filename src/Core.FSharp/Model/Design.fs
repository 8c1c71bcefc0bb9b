namespace MixedModels.Core

open MixedModels

/// One random term over the rows used.
[<ReferenceEquality>]
type internal RandomDesign =
    {
        /// The grouping factor's name, such as `school:child`.
        Factor: string
        /// Every level has a row.
        Levels: Factor
        Z: ModelMatrix
        Structure: Structure
        /// A site for each column of Z.
        Layout: Layout
        /// The groups with parameters of their own, each with a row. It is constant within a level.
        By: Factor option
    }

/// The residual term over the rows used. With none in the formula, it is `id` with no subjects and no labels.
[<ReferenceEquality>]
type internal ResidualDesign =
    {
        /// The name of the subjects' column, and its levels, each with a row.
        Subjects: (string * Factor) option
        /// Each row's place in `Layout`. Empty where there are no subjects.
        Sites: int[]
        Structure: Structure
        /// It includes visits that appear only on rows with no response.
        Layout: Layout
        /// The groups with parameters of their own, each with a row. It is constant within a subject.
        By: Factor option
    }

/// A model's numbers over the rows used. All arrays run over those rows, in the table's order.
[<ReferenceEquality>]
type internal Design =
    {
        Spec: Spec
        /// Where each row used stands in the table.
        Rows: int[]
        ResponseName: string
        /// The response after its transformation, less any offset.
        Response: float[]
        /// All positive.
        Weights: float[] option
        /// Aliased columns included.
        Fixed: ModelMatrix
        Random: RandomDesign[]
        Residual: ResidualDesign
        Warnings: Warning list
    }
