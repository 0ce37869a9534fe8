{-# LANGUAGE RebindableSyntax #-}
-- The benchmark's specs in Copilot. Running this writes NAME.c and NAME.h for each.
-- Copilot has no future offsets, so a stream that looks ahead is moved back by its delay.
-- Each `++` is a buffer, so a past value that is used twice gets a name.
module Main (main) where

import Copilot.Compile.C99 (compile)
import Language.Copilot hiding (div, max, min, sum, (&&), (<), (==), (>))
import qualified Language.Copilot as C
import System.Environment (getArgs)
import qualified Prelude as P

-- Copilot 3.13 gives these operators no fixity, so they would bind tighter than `*`.
infixl 7 `div`
infix 4 <, >, ==
infixr 3 &&
div :: Stream Int32 -> Stream Int32 -> Stream Int32
div = C.div
(<), (>), (==) :: (Typed a, P.Ord a) => Stream a -> Stream a -> Stream Bool
(<) = (C.<)
(>) = (C.>)
(==) = (C.==)
(&&) :: Stream Bool -> Stream Bool -> Stream Bool
(&&) = (C.&&)

input :: Typed a => String -> Stream a
input name = extern ("in_" P.++ name) Nothing

triggers :: [Stream Bool] -> Spec
triggers conditions = sequence_ [trigger ("raise_" P.++ show i) c [] | (i, c) <- zip [0 :: Int ..] conditions]

larger, smaller :: (Typed a, P.Ord a) => Stream a -> Stream a -> Stream a
larger a b = if b > a then b else a
smaller a b = if b < a then b else a

altimeter :: Spec
altimeter = triggers [before < 200 && middle < 200 && altitude < 200, before > 600 && middle > 600 && altitude > 600]
  where
    altitude = input "altitude" :: Stream Int32
    before = [0, 0] ++ altitude
    middle = drop 1 before

network :: Spec
network = triggers [receiver > 50, workload > 25, opened - closed < 0]
  where
    toServer = (input "dst" :: Stream Int32) == 213451
    counted flag = if toServer && input flag then 1 else 0 :: Stream Int32
    lastCount = [0] ++ count :: Stream Int32
    count = if lastCount > 201 then 0 else lastCount + 1
    receivers = [0, 0] ++ receiver :: Stream Int32
    receiver = if toServer then receivers + 2 else if count > 200 then 0 else drop 1 receivers
    workload = if count > 200 then ([0] ++ workload) + 1 else 0 :: Stream Int32
    opened = ([0] ++ opened) + counted "syn"
    closed = ([0] ++ closed) + counted "fin"

flightPhase :: Spec
flightPhase = triggers [freqSum `div` count < 10, veloDev > 10, worstDev > 20]
  where
    int = input :: String -> Stream Int32
    time = int "time_s" + int "time_micros" `div` 1000000
    count = ([0] ++ count) + 1
    freqSum = 1 `div` (time - ([0] ++ time)) + ([0] ++ freqSum)
    velo = int "velo_x" * int "velo_x" + int "velo_y" * int "velo_y"
    reset = [False] ++ (veloMax - veloMin > 1)
    veloMax = if reset then velo else larger ([0] ++ veloMax) velo
    veloMin = if reset then velo else smaller ([0] ++ veloMin) velo
    unchanged = if reset then 0 else ([0] ++ unchanged) + 1 :: Stream Int32
    veloDev = int "velo_r_x" - int "velo_x" + int "velo_r_y" - int "velo_y"
    worstDev = if unchanged > 15 then veloDev else larger veloDev ([-10] ++ worstDev)

imu :: Spec
imu = triggers [timestamp < lastTimestamp, gap > 10000, spike, turningFor == 25, sustained]
  where
    float = input :: String -> Stream Float
    square name = float name * float name
    timestamp = input "timestamp" :: Stream Word64
    isFirst = [True] ++ false
    lastTimestamp = [0] ++ timestamp
    gap = if isFirst then 0 else timestamp - lastTimestamp
    load = sqrt (square "accel_x" + square "accel_y" + square "accel_z") / 9.81
    lastSmooth = [0] ++ smooth
    smooth = 0.9 * (if isFirst then load else lastSmooth) + 0.1 * load
    -- No load stands out against these first values, as none does against itself.
    loads = replicate 4 1e30 ++ load
    spike = drop 2 loads - loads > 0.1 && drop 2 loads - load > 0.1
    turning = larger (abs (float "gyro_x")) (larger (abs (float "gyro_y")) (abs (float "gyro_z"))) > 2
    turningFor = if turning then ([0] ++ turningFor) + 1 else 0 :: Stream Word16
    sustained = smooth > 1.1 && not (lastSmooth > 1.1)

window :: Spec
window = triggers [pressure * 1000 - sum > 1500 * 1000, pressure - drop 500 history < -1500]
  where
    pressure = input "pressure" :: Stream Int32
    history = replicate 1000 0 ++ pressure
    sum = ([0] ++ sum) + pressure - history

wide :: Int -> Spec
wide channels = triggers (map channel (P.take channels [0 ..]))
  where
    channel :: Int -> Stream Bool
    channel c = abs drift > 0.1
      where
        x = input ("x" P.++ show c) :: Stream Double
        angle = constant (300 + 7 * fromIntegral c) * input "clock"
        lowPass old new s = let filtered = old * ([0] ++ filtered) + new * s in filtered
        slowI = lowPass 0.95 0.05 (x * cos angle)
        slowQ = lowPass 0.95 0.05 (x * sin angle)
        noise = lowPass 0.99 0.01 (atan (x * x))
        phase = atan (slowQ / (abs slowI + 1e-9))
        drift = (0.5 ** noise) * sqrt (slowI * slowI + slowQ * slowQ) * sin (phase - ([0] ++ phase))

main :: IO ()
main = do
  channels <- fmap (read . head) getArgs
  mapM_ (\(name, spec) -> reify spec >>= compile name)
    [ ("altimeter", altimeter), ("network", network), ("flight_phase", flightPhase)
    , ("imu", imu), ("window_1000", window), ("wide", wide channels) ]
