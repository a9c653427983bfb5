//! A maximum matching of rows to columns, by the Hopcroft-Karp method.

/// Each row's column and each column's row.
pub(crate) struct Matching {
    pub column_of: Vec<Option<usize>>,
    pub row_of: Vec<Option<usize>>,
}

const UNREACHED: usize = usize::MAX;

impl Matching {
    pub fn maximum(rows: &[&[u32]], columns: usize) -> Self {
        let mut matching = Self { column_of: vec![None; rows.len()], row_of: vec![None; columns] };
        loop {
            let mut depths = matching.depths(rows);
            let free: Vec<usize> = (0..rows.len()).filter(|&row| matching.column_of[row].is_none()).collect();
            if free.into_iter().filter(|&row| matching.augment(rows, row, &mut depths)).count() == 0 {
                return matching;
            }
        }
    }

    /// The rows that an alternating path reaches from an unmatched row.
    pub fn reached_rows(&self, rows: &[&[u32]]) -> Vec<bool> {
        self.depths(rows).into_iter().map(|depth| depth != UNREACHED).collect()
    }

    /// The length of the shortest alternating path to each row from an unmatched row.
    fn depths(&self, rows: &[&[u32]]) -> Vec<usize> {
        let mut depths: Vec<usize> = self.column_of.iter().map(|column| column.map_or(0, |_| UNREACHED)).collect();
        let mut queue: std::collections::VecDeque<usize> = (0..rows.len()).filter(|&row| depths[row] == 0).collect();
        while let Some(row) = queue.pop_front() {
            for next in rows[row].iter().filter_map(|&column| self.row_of[column as usize]) {
                if depths[next] == UNREACHED {
                    depths[next] = depths[row] + 1;
                    queue.push_back(next);
                }
            }
        }
        depths
    }

    /// Follows rising depths from `start` to an unmatched column, and flips the path. It keeps its own stack,
    /// since paths can be as long as the pattern.
    fn augment(&mut self, rows: &[&[u32]], start: usize, depths: &mut [usize]) -> bool {
        let mut path = vec![(start, 0)];
        while let Some((row, tried)) = path.last_mut() {
            let Some(&column) = rows[*row].get(*tried) else {
                depths[*row] = UNREACHED;
                path.pop();
                continue;
            };
            *tried += 1;
            match self.row_of[column as usize] {
                Some(next) if depths[next] == depths[*row] + 1 => path.push((next, 0)),
                Some(_) => {}
                None => {
                    for (row, tried) in path {
                        let column = rows[row][tried - 1] as usize;
                        (self.column_of[row], self.row_of[column]) = (Some(column), Some(row));
                        depths[row] = UNREACHED;
                    }
                    return true;
                }
            }
        }
        false
    }
}
