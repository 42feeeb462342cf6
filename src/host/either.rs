//! An instance of either kind, so that one type of engine serves both.

use stowd_core::{Advice, Failure, Instance};
use stowd_model::{Bin, Item};
use stowd_sdk::Guarantee;

use super::instance::LoadedInstance;
use super::process::ChildInstance;

pub enum EitherInstance {
    Loaded(LoadedInstance),
    Child(Box<ChildInstance>),
}

macro_rules! forward {
    ($self:ident.$method:ident($($argument:expr)?)) => {
        match $self {
            Self::Loaded(instance) => instance.$method($($argument)?),
            Self::Child(instance) => instance.$method($($argument)?),
        }
    };
}

impl Instance for EitherInstance {
    #[inline(always)]
    fn is_lost(&self) -> bool {
        forward!(self.is_lost())
    }

    #[inline(always)]
    fn consult(&mut self, item: Item) -> bool {
        forward!(self.consult(item))
    }

    #[inline(always)]
    fn decide(&mut self, item: Item) -> Result<Advice<'_>, Failure> {
        match self {
            Self::Loaded(instance) => instance.decide(item),
            // Taken apart and rebuilt, so that a loaded instance's advice need not pass through memory too.
            Self::Child(instance) => {
                let Advice { target, retire, evict } = instance.decide(item)?;
                Ok(Advice { target, retire, evict })
            }
        }
    }

    #[inline(always)]
    fn opened(&mut self, bin: &Bin) -> Result<(), String> {
        forward!(self.opened(bin))
    }

    #[inline(always)]
    fn changed(&mut self, bin: &Bin) -> Result<(), String> {
        forward!(self.changed(bin))
    }

    #[inline(always)]
    fn closed(&mut self, bin: &Bin) -> Result<(), String> {
        forward!(self.closed(bin))
    }

    #[inline(always)]
    fn observe(&mut self, item: Item) -> Result<(), String> {
        forward!(self.observe(item))
    }

    #[inline(always)]
    fn guarantee(&mut self) -> Option<Guarantee> {
        forward!(self.guarantee())
    }
}
