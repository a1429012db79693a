import ifj26.*

def twoPlaces(number: Double): String = fixed(number, 2)

def readTruth(): Boolean =
  val line = readLine()
  line == "true\n" || line == "true"

def maybeInt(): Int | Unit =
  val number = tryInt()
  if failed(number) then () else got(number)

def maybeDouble(): Double | Unit =
  val number = tryDouble()
  if failed(number) then () else got(number)

def subStr(text: String, from: Int, end: Int): String =
  val part = trySlice(text, from, end)
  if failed(part) then outside()
  got(part)

def ord(text: String, position: Int): Int =
  if position >= 0 && position < strLength(text) then byte(text, position) else -1

def chr(code: Int): String =
  if code < 0 || code > 127 then noCharacter()
  character(code)

def range(first: Int, end: Int): List[Int] = (first until end).toList

def rangeBy(first: Int, end: Int, step: Int): List[Int] = (first until end by step).toList

def head(list: List[T]): T =
  if size(list) == 0 then empty()
  list(0)

def tail(list: List[T]): List[T] =
  if size(list) == 0 then empty()
  list.slice(1, size(list))

def take(list: List[T], count: Int): List[T] = list.slice(0, count)

def drop(list: List[T], count: Int): List[T] = list.slice(count, size(list))

def filter(list: List[T], keeps: (T) => Boolean): List[T] =
  var kept: List[T] = List()
  for element <- list if keeps(element) do kept = kept ++ List(element)
  kept

def prefix(list: List[T], holds: (T) => Boolean): Int =
  var count = 0
  while count < size(list) && holds(list(count)) do count = count + 1
  count

def takeWhile(list: List[T], holds: (T) => Boolean): List[T] = take(list, prefix(list, holds))

def dropWhile(list: List[T], holds: (T) => Boolean): List[T] = drop(list, prefix(list, holds))
