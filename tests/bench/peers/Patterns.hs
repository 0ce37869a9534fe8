-- The patterns of build/temporal.rs, with Copilot's temporal library. Running this writes NAME_BOUND.c for each.
-- Its future operators look into a buffer, so they answer `bound` steps late, as ours do.
-- Its metric operators also compare a clock at each offset, and so are slower.
module Main (main) where

import Copilot.Compile.C99 (compile)
import Copilot.Library.LTL (always, eventually)
import Language.Copilot (Stream, reify, (==>))
import qualified Language.Copilot as C

patterns :: Int -> [(String, Stream Bool)]
patterns bound =
  [ ("response", late p ==> soon q)
  , ("absence", late p ==> throughout (C.not q))
  , ("recurrence", soon q) ]
  where
    late stream = replicate bound False C.++ stream
    -- The library cannot look past the end of the buffer, at the present.
    soon stream = eventually (bound - 1) (late stream) C.|| stream
    throughout stream = always (bound - 1) (late stream) C.&& stream
    [p, q] = [C.extern ("in_" ++ name) Nothing | name <- ["p", "q"]]

main :: IO ()
main = sequence_
  [ reify (C.trigger "raise_0" (C.not holds) []) >>= compile (name ++ "_" ++ show bound)
  | bound <- [10, 100, 1000], (name, holds) <- patterns bound ]
