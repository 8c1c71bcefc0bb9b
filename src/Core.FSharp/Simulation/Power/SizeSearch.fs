/// The search for the sample size that reaches a power, when power is known only by simulation. Near the answer, the
/// probit of power is close to a line in √n, and fitting that line pools the replicates of several sizes.
module internal MixedModels.Core.SizeSearch

open MixedModels

/// The replicates at one size that gave a test, and those of them that rejected.
type Tally =
    { Size: int
      Rejected: int
      Tested: int }

/// The least size that reaches the power. Its Monte Carlo error is NaN where no line could be fitted.
type Answer = { Size: int; Error: float }

/// No study larger than this is tried.
let largest: int = 50_000

let private reaches (target: float) (tally: Tally) : bool =
    tally.Tested > 0 && float tally.Rejected >= target * float tally.Tested

let private roundUp (step: int) (size: float) : int =
    step * max 1 (int (ceil (min size (float largest) / float step - 1e-9)))

/// A first guess, by doubling or halving until the target is passed and then by bisection.
let private locate (target: float) (step: int) (rough: int -> Tally) (start: int) : int =
    let rec narrow (short: int) (enough: int) : int =
        let middle = roundUp step (sqrt (float short * float enough))

        if middle >= enough || float enough < 1.25 * float short then
            middle
        elif reaches target (rough middle) then
            narrow short middle
        else
            narrow middle enough

    let rec grow (short: int) : int =
        let next = roundUp step (2.0 * float short)

        if next <= short then
            Refuse.model
                $"The power stays below {Numerals.exact target} up to a sample size of {Numerals.count largest}. \
                  Check the size and the direction of the effect."
        elif reaches target (rough next) then
            narrow short next
        else
            grow next

    let rec shrink (enough: int) : int =
        let next = roundUp step (0.5 * float enough)

        if next >= enough then enough
        elif reaches target (rough next) then shrink next
        else narrow next enough

    if reaches target (rough start) then
        shrink start
    else
        grow start

/// Where the weighted least-squares line meets the target, and its error by the delta method. There is none unless
/// the line clearly rises, the tallies lie on both sides, and two of them are neither all nor nothing.
let private crossing (target: float) (tallies: Tally list) : (float * float) option =
    let points =
        [ for tally in tallies do
              if tally.Tested > 0 then
                  let share = (float tally.Rejected + 0.5) / (float tally.Tested + 1.0)
                  let probit = -Distributions.normalUpperQuantile share
                  let density = exp (-0.5 * probit * probit) / sqrt (2.0 * System.Math.PI)
                  sqrt (float tally.Size), probit, float tally.Tested * density * density / (share * (1.0 - share)) ]

    let sum (term: float -> float -> float) : float =
        points |> List.sumBy (fun (x, y, weight) -> weight * term x y)

    let total = sum (fun _ _ -> 1.0)
    let centre, height = sum (fun x _ -> x) / total, sum (fun _ y -> y) / total
    let spread = sum (fun x _ -> (x - centre) * (x - centre))
    let slope = sum (fun x y -> (x - centre) * y) / spread
    let root = centre + (-Distributions.normalUpperQuantile target - height) / slope

    let flanks (side: float -> bool) : bool =
        points |> List.exists (fun (x, _, _) -> side x)

    let mixed =
        tallies
        |> List.filter (fun tally -> tally.Rejected > 0 && tally.Rejected < tally.Tested)

    if
        mixed.Length >= 2
        && slope * sqrt spread > 3.0
        && flanks (fun x -> x <= root)
        && flanks (fun x -> x >= root)
    then
        Some(root * root, 2.0 * root * sqrt (1.0 / total + pown (root - centre) 2 / spread) / slope)
    else
        None

/// Sizes are multiples of `step`. `rough` is cheap and finds the region; `full` gives the figures that count.
let find (target: float) (step: int) (start: int) (rough: int -> Tally) (full: int -> Tally) : Answer =
    let guess = locate target step rough (roundUp step (float start))

    let rec widen (reach: float) (known: Tally list) : Answer =
        let below = min (guess - step) (roundUp step (float guess / reach))
        let above = max (guess + step) (roundUp step (float guess * reach))

        let tallies =
            [ below; guess; above ]
            |> List.filter (fun size -> size > 0 && known |> List.forall (fun tally -> tally.Size <> size))
            |> List.map full
            |> List.append known

        match crossing target tallies, List.filter (reaches target) tallies with
        | Some(size, error), _ ->
            { Size = roundUp step size
              Error = error }
        | None, _ when reach < 2.0 -> widen (reach * reach) tallies
        | None, [] -> Refuse.model "The simulated powers are too noisy to give a sample size. Ask for more replicates."
        | None, enough ->
            { Size = enough |> List.map _.Size |> List.min
              Error = nan }

    widen 1.2 []
